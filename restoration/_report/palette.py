"""The colours that the page and the plots share, from Okabe and Ito's set for colour blindness."""

INK = "#16202e"
GREY = "#7b8696"
ROAD = "#dfe3e8"
AMBER = "#e69f00"
BLUE = "#0072b2"
VERMILION = "#d55e00"

# Their oranges and yellow mean power and damage, so all past the third are ours. Names and
# numbers go with the colours, since not everyone can tell ten apart.
_CREW_COLOURS = (
    *("#56b4e9", "#cc79a7", "#009e73", "#e6d9b8", "#9b8cff"),
    *("#a4d65e", "#b08968", "#8fe8e0", "#ffc9ea", "#8c99ad"),
)
# What each tie feeds, by turns: on paper, and on the page's dark map.
TIE_COLOURS = (("#7a1fa2", "#ffffff"), ("#00695c", "#3dffc5"), ("#1a3fd4", "#b89bff"))
# As lengths of dash and gap, so that the rules differ in print too.
RULE_DASHES = ((7, 4), (1.5, 3.5), (9, 3, 1.5, 3), (3.5, 3), (14, 3), (5, 2, 1.5, 2, 1.5, 2))


def tells_apart(crew_count: int) -> bool:
    """Whether there is a colour for each crew."""
    return crew_count <= len(_CREW_COLOURS)


def crew_colours(crews: tuple[str, ...]) -> dict[str, str]:
    """A colour for each crew. More than anyone could tell apart all get the same."""
    distinct = tells_apart(len(crews))
    return {name: _CREW_COLOURS[number if distinct else 0] for number, name in enumerate(crews)}
