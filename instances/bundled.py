"""The instances that come with dlbp."""

from importlib import resources

_PAPER = (
    "Kalayci, Hancilar, Gungor and Gupta (2015), Journal of Manufacturing Systems, "
    "doi:10.1016/j.jmsy.2014.11.015"
)
SOURCES = {
    "phone25": f"Table 4 of {_PAPER}; the product is from Gupta, Erbis and McGovern (2004)",
    "phone25-crisp": f"The crisp phone behind Table 6 of {_PAPER}",
    "laptop47": f"Table 5 of {_PAPER}",
}


def bundled_content(name: str) -> bytes:
    return (resources.files("dlbp.instances") / "data" / f"{name}.csv").read_bytes()
