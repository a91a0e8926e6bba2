"""The names of the months in English, German, French, Spanish, Italian, Portuguese and Dutch."""

MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)


def month_number(word: str) -> int:
    """The month, from 1, whose name is or begins with `word` in lower case; 0 if not just one."""
    found = [n for n, names in enumerate(MONTH_NAMES, start=1) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else 0
