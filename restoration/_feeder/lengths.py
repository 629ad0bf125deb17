"""The unit of a line's length, which the engine forgets at an impedance and does not copy."""

from restoration._feeder.syntax import Word, is_yes

# By their first two letters, in the order of the engine's codes.
_KM_PER = {"no": 0.0, "mi": 1.609344, "kf": 0.3048, "km": 1.0, "m": 1e-3, "ft": 3.048e-4}
_KM_PER |= {"in": 2.54e-5, "cm": 1e-5, "mm": 1e-6}
KM_PER_UNIT_CODE = tuple(_KM_PER.values())
_KM_PER["me"] = _KM_PER["m"]  # "meter"
_JUMPER_KM = 0.002


class LengthUnits:
    """The kilometres in the unit that the script last gave each line, or else its line code."""

    def __init__(self) -> None:
        self._own: dict[str, float] = {}
        self._code: dict[str, str] = {}

    def note(self, name: str, words: list[Word]) -> None:
        """Take in the properties of a line or a line code."""
        for key, value in words:
            if key == "units":
                self._own[name] = _KM_PER.get(value.lower()[:2], 0.0)
            elif key == "linecode":
                self._code[name] = f"linecode.{value.lower()}"
            elif key == "like":
                like = f"{name.partition('.')[0]}.{value.lower()}"
                self._own[name], self._code[name] = self._own.get(like, 0), self._code.get(like, "")
            elif key == "switch" and is_yes(value):
                self._own[name], self._code[name] = 0.0, ""

    def length_km(self, line: str, length: float) -> float:
        """0 where the script gives no unit, and for a jumper with an impedance of its own.

        A jumper that gained a length would change the storms that a seed draws.
        """
        km = length * (self._own.get(line) or self._own.get(self._code.get(line, ""), 0.0))
        return km if km > _JUMPER_KM or not self._own.get(line) else 0.0
