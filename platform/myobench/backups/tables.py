"""Tables as COPY text, which every version of PostgreSQL reads and writes alike."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import psycopg
from django.db import Error, connection, transaction
from psycopg import sql

from myobench.backups.manifest import Table
from myocore.common.errors import ServiceError


@contextmanager
def copying(read_only: bool = False) -> Iterator[None]:
    """One transaction that sees one moment, whatever the server's own defaults are."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            if read_only:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            cursor.execute(
                "SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3; "
                "SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0"
            )
            yield
    except (Error, psycopg.Error) as error:
        raise ServiceError(f"The database failed, and nothing was kept: {error}") from None


def dump(name: str, out: IO[bytes]) -> Table:
    with connection.cursor() as cursor:
        described = connection.introspection.get_table_description(cursor, name)
        columns = [column.name for column in described]
        with cursor.copy(_copy(name, columns, "TO STDOUT")) as copy:
            # PostgreSQL sends a row at a time, and compressing each alone is slow.
            block = bytearray()
            for row in copy:
                block += row
                if len(block) > 2**20:
                    out.write(block)
                    block.clear()
            out.write(block)
        rows, sequences = cursor.rowcount, {}
        for column, sequence in _sequences(cursor, name).items():
            cursor.execute("SELECT pg_sequence_last_value(quote_ident(%s))", [sequence])
            if last := cursor.fetchone()[0]:
                sequences[column] = last
    return Table(columns=columns, rows=rows, sequences=sequences)


def load(name: str, table: Table, source: IO[bytes]) -> int:
    """In place of any rows that migrations made. Gives the number of rows."""
    with connection.cursor() as cursor:
        cursor.execute(sql.SQL("DELETE FROM {}").format(sql.Identifier(name)).as_string())
        with cursor.copy(_copy(name, table.columns, "FROM STDIN")) as copy:
            shutil.copyfileobj(source, copy, 2**16)
        rows = cursor.rowcount
        for column, sequence in _sequences(cursor, name).items():
            if last := table.sequences.get(column):
                cursor.execute("SELECT setval(quote_ident(%s), %s)", [sequence, last])
    return rows


def _copy(name: str, columns: list[str], direction: str) -> sql.Composed:
    listed = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) " + direction).format(sql.Identifier(name), listed)


def _sequences(cursor: Any, table: str) -> dict[str, str]:
    found = connection.introspection.get_sequences(cursor, table)
    return {one["column"]: one["name"] for one in found}
