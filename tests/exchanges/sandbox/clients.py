"""The least client for each protocol: enough to sign a request and read its code."""

import hashlib
import hmac
import json
from decimal import Decimal

KEY, SECRET, PASSWORD = "myAccessKey", "mySecretKey", "myFundPassword"


def joined(params):
    return "&".join(f"{name}={value}" for name, value in sorted(params.items()))


def parse(response):
    return response.json(parse_float=Decimal)


class Client:
    code_field = "code"

    def __init__(self, http, url, now):
        self.http, self.url, self.now = http, url, now
        self.key, self.secret = KEY, SECRET

    async def call(self, route, **params):
        return parse(await self.send(route, **params))

    async def data(self, route, **params):
        response = await self.send(route, **params)
        assert self.code(response) == self.success, response.text
        return parse(response).get("data")

    def code(self, response):
        return str(response.json()[self.code_field])

    def _request(self, route, params, headers=None):
        method, path = route.split()
        where = "params" if method == "GET" else "data"
        return self.http.request(method, self.url + self.prefix + path, headers=headers, **{where: params})

    def _ms(self):
        return int(self.now().timestamp() * 1000)

    def _hmac(self, text):
        return hmac.new(self.secret.encode(), text.encode(), "sha256").hexdigest()


class UbitEx(Client):
    prefix, success, code_field = "/v1/spot", "SUCCESS", "msg"

    def send(self, route, **params):
        method, path = route.split()
        query, body = (params, "") if method == "GET" else ({}, json.dumps(params) if params else "")
        headers = {
            "validate-algorithms": "HmacSHA256",
            "validate-appkey": self.key,
            "validate-recvwindow": "5000",
            "validate-timestamp": str(self._ms()),
        }
        text = "#".join(filter(None, [joined(headers), method, self.prefix + path, joined(query), body]))
        headers |= {"validate-signature": self._hmac(text), "Content-Type": "application/json"}
        return self.http.request(method, self.url + self.prefix + path, params=query, content=body, headers=headers)

    def balances(self):
        return self.send("GET /balances")

    def buy(self, size="0.01", price="58000"):
        fixed = {"symbol": "btc_usdt", "side": "BUY", "type": "LIMIT", "timeInForce": "GTC", "bizType": "SPOT"}
        return self.send("POST /order", quantity=size, price=price, **fixed)


class Ubiex(Client):
    prefix, success = "/trade/api/v1", "200"

    def send(self, route, **params):
        params |= {"accesskey": self.key, "nonce": self._ms()}
        return self._request(route, params | {"signature": self._hmac(joined(params))})

    def balances(self):
        return self.send("GET /getBalance")

    def buy(self, size="0.01", price="58000"):
        return self.send("POST /order", market="btc_usdt", number=size, price=price, type=1, entrustType=0)


class Hibt(Client):
    prefix, success = "/v1", "0"

    def send(self, route, **params):
        params["reqTime"] = now = self._ms()
        signature = self._hmac(joined(params | {"timestamp": now}))
        return self._request(
            route, params, {"X-ACCESS-KEY": self.key, "X-TIMESTAMP": str(now), "X-SIGNATURE": signature}
        )

    def balances(self):
        return self.send("POST /account/balance")

    def buy(self, size="0.01", price="58000"):
        return self.send("POST /trade/order", symbol="BTC/USDT", amount=size, price=price, direction=0, type=1)


class ChainUp(Client):
    prefix, success = "/open/api", "0"

    def send(self, route, **params):
        params |= {"api_key": self.key, "time": self._ms() // 1000}
        text = "".join(f"{name}{value}" for name, value in sorted(params.items())) + self.secret
        return self._request(route, params | {"sign": hashlib.md5(text.encode()).hexdigest()})

    def balances(self):
        return self.send("GET /user/account")

    def buy(self, size="0.01", price="58000"):
        return self.send("POST /create_order", symbol="btcusdt", volume=size, price=price, side="BUY", type=1)


CLIENTS = {"ubitex": UbitEx, "ubiex": Ubiex, "hibt": Hibt, "upex": ChainUp, "unidax": ChainUp}
