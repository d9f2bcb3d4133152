"""Before 4.1, Spark hands batches to a SQL function only through pandas. This turns them back into Arrow's."""

import contextlib
import typing
from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd
import pyarrow as pa
from pyspark.sql import functions
from pyspark.sql.types import StringType

from ._arrow import Array
from ._errors import CroupierError, about

TYPES = {"empty": pa.null(), "string": pa.large_string(), "integer": pa.int64(), "date": pa.date32()}


def through_pandas(call: Callable[..., Array]) -> Any:
    """A UDF over an iterator cannot take named arguments, but it alone can catch an error of Spark's conversion."""

    # Spark reads these hints, and 3.5 knows only the ones from `typing`.
    def convert(batches: typing.Iterator[typing.Tuple[pd.Series, ...]]) -> typing.Iterator[pd.Series]:  # noqa: UP006
        for arrays in _arguments_of(batches, call.__name__):
            yield pd.Series(call(*arrays).to_pylist(), dtype=object)

    convert.__name__ = call.__name__
    return functions.pandas_udf(convert, StringType())  # type: ignore[attr-defined]


def _arguments_of(batches: Iterator[Any], name: str) -> Iterator[list[Array]]:
    try:
        # Arrow's own error would quote the value.
        with contextlib.suppress(pa.ArrowException):
            for batch in batches:
                yield list(map(_arrow_of, batch if isinstance(batch, tuple) else [batch]))
            return
        raise CroupierError("invalid_value", "Spark cannot pass an argument to pandas. Is a string not UTF-8?")
    except CroupierError as error:
        raise about(name, error) from None


def _arrow_of(argument: Any) -> Array:
    """Arrow is not left to infer a type: it would name a map's keys in it, and its errors quote values."""
    present = argument.dropna()
    kind = "struct" if isinstance(argument, pd.DataFrame) else pd.api.types.infer_dtype(present)
    if kind != "struct" and present.empty:
        kind = "empty"
    # pandas holds integers as floats in a batch that has a null.
    if argument.ndim == 1 and argument.dtype == "float64" and 0 < len(present) < len(argument):
        if (present.abs() >= 2**53).any():
            detail = "Before Spark 4.1, an integer of 2^53 or more is rounded beside a null. Cast the column to string."
            raise CroupierError("invalid_request", detail)
        if (present % 1 == 0).all():
            kind = "integer"
    if kind not in TYPES:
        detail = f"It takes strings, and as a tweak a string, an integer or a date. An argument is of type {kind}."
        raise CroupierError("invalid_request", detail)
    return pa.nulls(len(argument)) if kind == "empty" else pa.array(argument, TYPES[kind], from_pandas=True)
