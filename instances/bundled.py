"""The instances that come with dlbp."""

from importlib import resources

_PAPER = (
    "Kalayci, Hancilar, Gungor and Gupta (2015), Journal of Manufacturing Systems, "
    "doi:10.1016/j.jmsy.2014.11.015"
)
_LI = "Li, Kucukkoc, Tang and Zhang (2023), doi:10.1007/s11081-021-09696-y"
_LIANG = (
    "Table 5 of Liang, Zhang, Yin, Zhang and Wu (2023), doi:10.1016/j.ijpe.2023.108928, with "
    "costs by its Eq. (4)"
)
_LIBRARY = (
    "Kalayci and Gupta's sequence-dependent benchmarks (2013), as kept by Zixiang Li and "
    "co-authors in the repository zixiangliwust/Instances_DLBP1_with_OR_Predecessor"
)
_METE = "as printed by Mete et al. (2016), IFAC-PapersOnLine 49(12)"
SOURCES = {
    "phone25": f"Table 4 of {_PAPER}; the product is from Gupta, Erbis and McGovern (2004)",
    "phone25-crisp": f"The crisp phone behind Table 6 of {_PAPER}",
    "laptop47": f"Table 5 of {_PAPER}",
    "p10-or": f"Table 2 and Fig. 2 of {_LI}, without the dummy node",
    "p8-sd": _LIBRARY,
    "p10-sd": _LIBRARY,
    "phone25-sd": _LIBRARY,
    "fridge25": _LIANG,
    "tv27": _LIANG,
    "battery44": (
        "Table 1 and Fig. 6 of Zhu, Zhang, Huang, Pham and Zhan (2025), doi:10.3390/pr13061675, "
        "CC BY 4.0. Changed: each uniform range became a triangle around its midpoint, two "
        'junctions are read as "and", and increments are left out'
    ),
    "koc23": f"The example of Koc, Sabuncuoglu and Erel (2009), {_METE}",
    "radio30": (
        f"The radio, {_METE}; converted from the repository serkanmutlu87/28CIRPLCL of Mutlu and "
        "Guner, Apache-2.0"
    ),
}


def bundled_content(name: str) -> bytes:
    return (resources.files("dlbp.instances") / "data" / f"{name}.csv").read_bytes()
