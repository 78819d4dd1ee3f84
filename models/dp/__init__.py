"""The dynamic program over precedence-closed task sets."""

ENGINE = "dp"
