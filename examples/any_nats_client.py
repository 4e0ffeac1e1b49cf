"""The same buy-write with nothing but NATS and JSON, as it is sent from any language."""

import asyncio
import json
import os
import uuid

import nats

ORDER = {
    "type": "complex_order",
    "id": str(uuid.uuid4()),
    "legs": [{"symbol": "XYZ", "side": "buy", "ratio": 100}, {"symbol": "XYZ270115C00050000", "side": "sell"}],
    "qty": 10,
    "price": "48.25",
}


async def main() -> None:
    async with await nats.connect(os.environ.get("LEGATO_URL", "nats://127.0.0.1:4222")) as bus:
        reports = await bus.subscribe("legato.report.DEMO")
        receipt = await bus.request("legato.order.DEMO", json.dumps(ORDER).encode(), timeout=10)
        print(receipt.data.decode())
        async for message in reports.messages:
            for report in json.loads(message.data):
                if report.get("id") == ORDER["id"]:
                    print(report["type"], report.get("qty"), report.get("price") or report.get("text"))
                    if report.get("leaves") == 0 or report["type"] in ("rejected", "rested", "routed"):
                        return


asyncio.run(main())
