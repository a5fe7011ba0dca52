"""`sifproof backup` and `restore`."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from sifproof_store import tokens
from sifproof_store.infrastructure import backup
from sifproof_store.infrastructure.settings import Settings, SetupError
from sifproof_store.store import Store
from tests.faults.load import Load
from tests.harness.processes import Running, command


def add_token(settings, name):
    """Gives the store, still open, so that the change is in the write-ahead log alone."""
    store = Store(settings)
    store.database.migrate()
    with store.write() as transaction:
        tokens.create(transaction, name, "read")
    return store


def token_names(file):
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        return {name for (name,) in connection.execute("SELECT name FROM tokens")}


@pytest.fixture
def saved(tmp_path):
    """A database with the tokens `before` and `after`, and a backup from between them."""
    settings, file = Settings(data_dir=str(tmp_path / "data")), tmp_path / "backup.db"
    store = add_token(settings, "before")
    backup.back_up(settings, file)
    store.database.engine.dispose()
    add_token(settings, "after").database.engine.dispose()
    return settings, file


@pytest.mark.slow
def test_a_backup_under_load_holds_every_promise_made_before_it(tmp_path):
    file = tmp_path / "backup.db"
    with Running(tmp_path / "original") as original, original.client() as client:
        load = Load(client)
        with load.running():
            promised = dict(load.jobs), list(load.runs), dict(load.revisions)
            original.command("backup", file)
        refused = command("restore", file, "--replace", **original.settings)
        assert refused.returncode == 2 and "is in use" in refused.stderr
        assert load.lost() == []

    copy = Running(tmp_path / "copy")
    copy.command("restore", file)
    with copy, copy.client() as client:
        load.clients, (load.jobs, load.runs, load.revisions) = [client], promised
        assert load.jobs and load.lost() == []
        load.check_register()


def test_a_restore_replaces_only_when_told_to_and_keeps_what_it_replaced(saved):
    settings, file = saved
    with pytest.raises(SetupError, match="--replace"):
        backup.restore(settings, file, replace=False)
    kept = backup.restore(settings, file, replace=True)
    assert token_names(settings.sqlite_path) == {"before"}
    assert token_names(kept / "sifproof.db") == {"before", "after"}


def test_the_log_of_a_lost_database_is_not_played_into_the_restored_one(saved, tmp_path):
    settings, file = saved
    store, lost = add_token(settings, "in the log"), Settings(data_dir=str(tmp_path / "lost"))
    shutil.copytree(settings.data_dir, lost.data_dir, ignore=shutil.ignore_patterns("sifproof.db"))
    store.database.engine.dispose()
    backup.restore(lost, file, replace=False)
    assert token_names(lost.sqlite_path) == {"before"}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: b"tag,lambda_du\n" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:-100],
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data[:-8192] + bytes(8192),
    ],
    ids=["empty", "text", "half", "cut", "zeroed", "zeroed at the end"],
)
def test_a_spoilt_backup_is_refused_and_changes_nothing(saved, spoil):
    settings, file = saved
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(SetupError, match=r"backup\.db"):
        backup.restore(settings, file, replace=True)
    assert token_names(settings.sqlite_path) == {"before", "after"}


def test_a_backup_overwrites_nothing_and_points_postgresql_to_its_own_tool(saved, tmp_path):
    settings, file = saved
    with pytest.raises(SetupError, match="exists"):
        backup.back_up(settings, file)
    with pytest.raises(SetupError, match="no database"):
        backup.back_up(Settings(data_dir=str(tmp_path / "elsewhere")), tmp_path / "new.db")
    with pytest.raises(SetupError, match="pg_dump"):
        backup.back_up(Settings(database_url="postgresql://sifproof@127.0.0.1/sifproof"), tmp_path / "new.db")
