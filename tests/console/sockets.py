"""The console's socket, without a browser."""

import contextlib

import aiohttp


class Tab:
    def __init__(self, socket, greeting):
        self.socket = socket
        self.greeting = greeting

    async def ask(self, what, fields):
        await self.socket.send_json({"do": what, "number": 1} | fields)
        while True:
            topic, body = await self.socket.receive_json()
            if topic == "answer":
                return body


@contextlib.asynccontextmanager
async def signed_in(http_url, **login):
    async with aiohttp.ClientSession() as http, http.ws_connect(f"{http_url}/socket", origin=http_url) as socket:
        await socket.send_json(login)
        yield Tab(socket, await socket.receive_json())
