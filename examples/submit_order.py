"""Submits a pull list to the console, waits until a person has run the order, and prints its report.

    python3 submit_order.py URL TOKEN_FILE LIST RECORDS RACK...

It needs nothing but the standard library.
"""

import base64
import json
import sys
import time
import uuid
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

url, token_file, listed, records, *racks = sys.argv[1:]


def ask(path, body=None, key=""):
    token = Path(token_file).read_text().strip()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json", "Idempotency-Key": key}
    request = Request(f"{url}/api/v1{path}", body and json.dumps(body).encode(), headers)
    try:
        return build_opener(ProxyHandler({})).open(request).read()  # no proxy is to see the token
    except HTTPError as error:
        sys.exit(json.dumps(json.load(error), indent=1))


def upload(path):
    return {"name": Path(path).name, "content": base64.b64encode(Path(path).read_bytes()).decode()}


order = {"operator": "the database", "list": upload(listed), "records": [upload(records)], "into": racks}
order["answers"] = [{"option": "new_formats", "value": "confirm"}, {"option": "missing", "value": "skip"}]
# A real database would give its own number of the request, so that it can safely send it again.
number = json.loads(ask("/orders", order, key=str(uuid.uuid4())))["id"]
print(f"Order {number} is queued, and waits for a person to start it.", file=sys.stderr)
while not json.loads(ask(f"/orders/{number}"))["order"]["ended"]:
    time.sleep(1)
sys.stdout.buffer.write(ask(f"/orders/{number}/report"))
