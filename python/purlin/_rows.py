"""A query's answer as Python values."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

Value = str | int | float | bool | None

XSD = "http://www.w3.org/2001/XMLSchema#"
BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
READERS: dict[str, Callable[[str], Value]] = {
    f"{XSD}boolean": BOOLEANS.__getitem__,
    **{f"{XSD}{name}": int for name in ("integer", "int", "long", "nonNegativeInteger", "positiveInteger")},
    **{f"{XSD}{name}": float for name in ("decimal", "double", "float")},
}


class Rows(list[dict[str, Value]]):
    """A list with a dictionary for each row. A variable without a value is None."""

    columns: list[str]
    #: Why the answer is doubtful, or else empty.
    warning: str

    def __init__(self, results: Mapping[str, Any], warning: str) -> None:
        self.warning = warning
        if "boolean" in results:
            self.columns = ["answer"]
            super().__init__([{"answer": results["boolean"]}])
        else:
            self.columns = results["head"]["vars"]
            rows = results["results"]["bindings"]
            super().__init__({name: _value(row.get(name)) for name in self.columns} for row in rows)

    def to_dataframe(self) -> "pandas.DataFrame":
        return dataframe(self, self.columns)


def _value(term: Mapping[str, str] | None) -> Value:
    if term is None:
        return None
    if term["type"] == "bnode":
        return f"_:{term['value']}"
    # A literal that is not of its type, such as "tall"^^xsd:double, stays text.
    with suppress(KeyError, ValueError):
        return READERS[term["datatype"]](term["value"])
    return term["value"]


def dataframe(rows: list[dict[str, Any]], columns: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from error
    return pandas.DataFrame(rows, columns=columns)
