"""Time reports and pages from ten million vehicles, and then a fleet's messages into the same store."""

import argparse
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.centre.answers import time_answers
from benchmarks.centre.collecting import time_collecting
from benchmarks.centre.filling import fill
from edge.central.store.database import Database
from tests.support.postgres import postgres


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.centre", description=__doc__)
    parser.add_argument("--vehicles", type=int, default=10_000_000, help="0 times only the collecting")
    parser.add_argument("--boards", type=int, default=1000)
    parser.add_argument("--messages", type=int, default=200_000, help="0 times only the answers")
    parser.add_argument(
        "--postgres", action="store_true", help="start a PostgreSQL server in place of SQLite"
    )
    parser.add_argument("--keep", metavar="FILE", type=Path, help="an SQLite file to fill once and use again")
    args = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        path = args.keep or folder / "centre.db"
        url = stack.enter_context(postgres()).new_database() if args.postgres else str(path)
        is_filled = not args.postgres and path.exists()
        database = stack.enter_context(Database(url, create=True))
        if args.vehicles:
            if not is_filled:
                fill(database, args.vehicles, args.boards)
            time_answers(database, url)
        if args.messages:
            time_collecting(database, url, folder, args.boards, args.messages)


main()
