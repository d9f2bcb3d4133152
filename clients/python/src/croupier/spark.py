"""Croupier's SQL functions and policies in Spark 3.5 and later. Needs the `spark` extra, on the executors too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession, functions
from pyspark.sql.types import StringType

from ._batches import fields_of, listed
from ._columns import Operation
from ._errors import CroupierError, OnError, SetupError
from ._jobs import clients_for
from ._pandas_udf import through_pandas
from ._policy_call import PolicyCall
from ._policy_plan import PolicyPlan
from ._policy_settings import check_settings, needs_whole_rows
from ._policy_task import PolicyTask
from ._row_plan import plan_rows
from ._row_task import RowTask
from ._settings import ApiKey, ClientOptions, Urls
from ._sql import OPTIONAL_ARGUMENTS, SqlFunction, sql_functions

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["detokenize", "register", "tokenize"]

# Where `register` leaves its url, key and options. Spark's own settings would show in the UI and the event log.
REGISTERED = "_croupier_service"


def register(
    spark: SparkSession,
    url: Urls,
    api_key: ApiKey = None,
    *,
    on_error: OnError = "raise",
    **options: Unpack[ClientOptions],
) -> int:
    """Adds `croupier_tokenize(value, format)` and `croupier_detokenize(token, format)` to this session.

    Both also take `tweak`, `key_version`, `otherwise` and a `label` for errors, and the second `mask`, as in
    `tweak => tenant`. Before Spark 4.1 they go only by place, with `''` for one that is left out and `label` last.
    A bad value fails the job, or with `on_error="null"` gives null. The other options are `Client`'s.
    `tokenize` and `detokenize` use the same service unless they are given a `url`.

    Returns the key version that `key_version => 'primary'` stands for until the next `register`.
    """
    added = sql_functions(url, api_key, on_error, options)
    for function in added:
        spark.udf.register(function.name, _udf_of(function))
    setattr(spark, REGISTERED, (url, api_key, options))
    return added[0].primary_key_version


def tokenize(
    dataframe: DataFrame,
    *,
    policy: str,
    tweak: str | None = None,
    on_error: OnError = "raise",
    url: Urls | None = None,
    api_key: ApiKey = None,
    **options: Unpack[ClientOptions],
) -> DataFrame:
    """Applies one of the service's policies to a DataFrame, and keeps its schema.

    A column that the policy does not allow for raises `SetupError` at once. A bad value fails the job, or with
    `on_error="null"` becomes null. Without a `url`, it calls the service that `register` was given.
    Under a policy with `json`, cases, `set`, `empty` or `patterns`, whole rows go to the service, all columns become
    nullable, and `on_error="null"` is refused.
    """
    return _apply("tokenize", dataframe, policy, tweak, None, on_error, url, api_key, options)


def detokenize(
    dataframe: DataFrame,
    *,
    policy: str,
    tweak: str | None = None,
    only: Sequence[str] | None = None,
    on_error: OnError = "raise",
    url: Urls | None = None,
    api_key: ApiKey = None,
    **options: Unpack[ClientOptions],
) -> DataFrame:
    """Undoes `tokenize`, for all fields or `only` those at the given paths."""
    paths = None if only is None else listed(only, "only")
    return _apply("detokenize", dataframe, policy, tweak, paths, on_error, url, api_key, options)


def _udf_of(function: SqlFunction) -> Any:
    names = ("value" if function.operation == "tokenize" else "token", "format")
    allowed = (*names, *OPTIONAL_ARGUMENTS[function.operation])

    def call(*by_place: pa.Array, **by_name: pa.Array) -> pa.Array:  # type: ignore[type-arg]
        arguments = dict(zip(allowed, by_place, strict=False)) | {name.lower(): by_name[name] for name in by_name}
        if len(arguments) != len(by_place) + len(by_name) or not set(names) <= set(arguments) <= set(allowed):
            raise CroupierError("invalid_request", f"The arguments of {function.name} are: {', '.join(allowed)}.")
        return function(arguments.pop(names[0]), arguments)  # type: ignore[no-any-return]

    call.__name__ = function.name
    if hasattr(functions, "arrow_udf"):
        return functions.arrow_udf(call, StringType())
    return through_pandas(call)


def _apply(
    operation: Operation,
    dataframe: DataFrame,
    policy: str,
    tweak: str | None,
    only: list[str] | None,
    on_error: OnError,
    url: Urls | None,
    api_key: ApiKey,
    options: ClientOptions,
) -> DataFrame:
    if url is None:
        registered = getattr(dataframe.sparkSession, REGISTERED, None)
        if registered is None:
            raise SetupError("Give a url, or call croupier.spark.register(spark, url) first.")
        url, its_key, its_options = registered
        api_key, options = its_key if api_key is None else api_key, {**its_options, **options}
    for_driver, for_tasks = clients_for(url, api_key, on_error, options)
    task: PolicyTask | RowTask
    with for_driver:
        definition = for_driver.policy(policy)
        check_settings(definition)
        call = PolicyCall(for_tasks, operation, definition, fields_of(policy=policy, tweak=tweak))
        if needs_whole_rows(definition):
            schema = plan_rows(replace(call, client=for_driver), dataframe.schema, only, on_error)
            task = RowTask(call, only, tuple(dataframe.columns))
        else:
            plan = PolicyPlan(definition, dataframe.schema, operation, only, on_error)
            schema, task = plan.schema, PolicyTask(call, plan.columns, on_error)

    def croupier_policy(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        return map(task.convert, batches)

    # mapInArrow looks columns up by name, which fails for a name with a dot in it.
    numbered = dataframe.toDF(*(f"_{index}" for index in range(len(dataframe.columns))))
    return numbered.mapInArrow(croupier_policy, schema)
