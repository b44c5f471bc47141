"""A broker within this process, on loopback. It speaks MQTT 3.1.1 only."""

import asyncio
import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import amqtt.broker  # type: ignore[import-untyped]

from edge.broker import Broker

HOST = "127.0.0.1"


@contextmanager
def embedded_broker() -> Iterator[Broker]:
    # It logs an error, with its traceback, for each client that tries MQTT 5 first.
    for library in ("amqtt", "transitions"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    port = _free_port()
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(lambda *_: None)
    broker = loop.run_until_complete(_start(port))
    thread = threading.Thread(target=loop.run_forever, name="broker", daemon=True)
    thread.start()
    try:
        yield Broker(HOST, port)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.run_until_complete(_stop(broker))
        loop.close()


async def _start(port: int) -> amqtt.broker.Broker:
    broker = amqtt.broker.Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": f"{HOST}:{port}"}},
            "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        }
    )
    await broker.start()
    return broker


async def _stop(broker: amqtt.broker.Broker) -> None:
    await asyncio.wait([asyncio.ensure_future(broker.shutdown())], timeout=2)
    if others := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in others:
            task.cancel()
        await asyncio.wait(others, timeout=1)


def _free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return int(probe.getsockname()[1])
