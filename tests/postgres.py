"""Fixtures for PostgreSQL. POSTGRES_FOR_TESTS names a server on which the tests may create databases."""

import os
import secrets
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
import pytest

SERVER = os.environ.get("POSTGRES_FOR_TESTS", "postgresql://postgres@127.0.0.1/postgres")


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def databases():
    """Gives a function that makes an empty database and returns its URL. They are dropped afterwards."""

    def create():
        name = f"teller_test_{secrets.token_hex(6)}"
        try:
            server = stack.enter_context(psycopg.connect(SERVER, autocommit=True, connect_timeout=5))
        except psycopg.OperationalError:
            missing("No PostgreSQL answers; set POSTGRES_FOR_TESTS")
        server.execute(f"CREATE DATABASE {name}")
        stack.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
        return f"{SERVER.rpartition('/')[0]}/{name}"

    with ExitStack() as stack:
        yield create


@pytest.fixture
def new_postgres():
    with databases() as create:
        yield create


class OwnServer:
    def __init__(self, programs, folder):
        self._programs, self._folder, self._port = programs, folder, free_port()
        self._user = "postgres" if os.geteuid() == 0 else None  # It will not run as root.
        self.url = f"postgresql://tests@127.0.0.1:{self._port}/postgres"
        if self._user:
            shutil.chown(folder, self._user)
        self._run("initdb", "--no-sync", "--auth=trust", "--username=tests", "--encoding=UTF8")

    def start(self):
        options = f"-p {self._port} -k {self._folder} -c listen_addresses=127.0.0.1"
        self._run("pg_ctl", "start", "--wait", f"--log={self._folder}/log", f"--options={options}")

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate", check=False)

    def _run(self, program, *arguments, check=True):
        command = [self._programs / program, *arguments, f"--pgdata={self._folder}/data"]
        subprocess.run(command, user=self._user, cwd=self._folder, check=check, capture_output=True)


@pytest.fixture
def own_postgres():
    """A server that the test may stop."""
    found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    if not (initdb := next(filter(None, found), None)):
        missing("PostgreSQL's initdb is not installed")
    with TemporaryDirectory() as folder:
        server = OwnServer(Path(initdb).parent, folder)
        server.start()
        yield server
        server.crash()
