"""What a player may be called. Names stand in coalitions and in CSV files that people open in a spreadsheet."""

import unicodedata

MOST_NAME_LENGTH = 80


def check_name(name: str) -> str:
    if "+" in name:
        cause = "it holds +, which joins the members of a coalition"
    elif name.lstrip("'").startswith(("=", "-", "@")):
        cause = "a spreadsheet would take it for a formula"
    elif not name or name != name.strip():
        cause = "it is empty, or starts or ends with a space"
    elif any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        cause = "it holds a control character"
    elif len(name) > MOST_NAME_LENGTH:
        cause = f"it has more than {MOST_NAME_LENGTH} characters"
    else:
        return name
    raise ValueError(f"{name!r} cannot be a name: {cause}")
