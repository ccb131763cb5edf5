"""A good reply to every call, in the shapes that the exchanges' documents give."""

from tests.exchanges.canned import MS


def ubitex(data):
    return {"code": 0, "msg": "SUCCESS", "msgInfo": [], "data": data, "ts": MS}


def ubitex_page(*items, more=False):
    return ubitex({"hasPrev": False, "hasNext": more, "items": items})


def ubiex(data):
    return {"code": 200, "data": data, "info": "success"}


def hibt(data):
    return {"message": "success", "code": "0", "data": data}


def chainup(data):
    return {"code": "0", "msg": "suc", "data": data}


FAILURES = {
    "ubitex": lambda code, said: {"code": 1, "msg": code, "msgInfo": [said], "data": None},
    "ubiex": lambda code, said: {"code": int(code), "info": said},
    "hibt": lambda code, said: {"code": code, "message": said, "data": None},
    "upex": lambda code, said: {"code": code, "msg": said, "data": None},
}
MARKET_IDS = {"ubitex": "btc_usdt", "ubiex": "btc_usdt", "hibt": "BTC/USDT", "upex": "btcusdt", "unidax": "btcusdt"}
TRON = "TXYZopYRdj2D9XRtbG411XZZ3kM5VkAeBf"

# fmt: off
DEPTH = {"bids": [["99", "2"], [100.5, 1]], "asks": [[102, 4], ["101", "3"]]}

UBITEX_SYMBOL = {
    "symbol": "btc_usdt", "state": "ONLINE", "tradingEnabled": True, "openapiEnabled": True, "baseCurrency": "btc",
    "quoteCurrency": "usdt", "pricePrecision": 2, "quantityPrecision": 4, "orderTypes": ["LIMIT", "MARKET"],
    "timeInForces": ["GTC", "GTX"],
    "filters": [
        {"filter": "QUANTITY", "min": "0.001", "max": None, "tickSize": "0.00025"},
        {"filter": "QUOTE_QTY", "min": "5"},
        {"filter": "PROTECTION_MARKET", "maxDeviation": "0.1"},
    ],
}
UBITEX_ORDER = {  # A market buy, sized by its total.
    "symbol": "btc_usdt", "orderId": "123", "clientOrderId": "ours1", "side": "BUY", "type": "MARKET",
    "timeInForce": "IOC", "price": None, "origQty": None, "origQuoteQty": "500", "executedQty": "499.2",
    "leavingQty": "0.8", "tradeBase": "0.008", "tradeQuote": "499.2", "avgPrice": "62400", "fee": "0.000008",
    "feeCurrency": "btc", "closed": True, "state": "FILLED", "time": MS, "updatedTime": MS,
}
UBITEX_FILL = {
    "symbol": "btc_usdt", "tradeId": "71", "orderId": "123", "orderSide": "SELL", "orderType": "LIMIT", "time": MS,
    "price": "61000", "quantity": "0.2", "quoteQty": "12200", "fee": "12.2", "feeCurrency": "usdt",
    "takerMaker": "MAKER",
}
UBITEX_MOVEMENT = {
    "id": 88, "currency": "usdt", "chain": "Tron", "address": TRON, "memo": "", "status": "AUDITED", "amount": "40",
    "fee": "1", "confirmations": 0, "transactionId": None, "createdTime": MS,
}
UBITEX_CHAIN = {
    "chain": "Tron", "depositEnabled": True, "withdrawEnabled": True, "withdrawFeeAmount": 1.5, "withdrawMinAmount": 10,
}
UBITEX = {
    "/public/time": ubitex({"serverTime": MS}),
    "/public/symbol": ubitex({"time": MS, "version": "7", "symbols": [UBITEX_SYMBOL]}),
    "/public/ticker": ubitex([{
        "s": "btc_usdt", "t": MS, "o": "59", "h": "62", "l": "58", "c": "60", "cr": "0.0169", "q": "7", "v": "420",
        "bp": "59.9", "bq": "1", "ap": "60.1", "aq": "2",
    }]),
    "/public/depth": ubitex({"timestamp": MS, **DEPTH}),
    "/public/kline": ubitex([{"t": MS, "o": "2", "c": "3", "h": "4", "l": "1", "q": "5", "v": "12"}]),
    "/public/trade/recent": ubitex([{"i": 9, "t": MS, "p": "60", "q": "0.5", "v": "30", "b": True}]),
    "/public/currencies": ubitex({"currencies": [{"id": 11, "currency": "usdt", "maxPrecision": 8}]}),
    "/public/currency/11": ubitex([{"chain": "Tron", "isNeedMemo": 0, "withdrawPrecision": 6}]),
    "/public/wallet/support/currency": ubitex([{"currency": "usdt", "supportChains": [UBITEX_CHAIN]}]),
    "/balances": ubitex({"assets": [
        {"currency": "usdt", "availableAmount": "1234567890.123456789", "frozenAmount": "2", "totalAmount": "0"},
        {"currency": "eth", "availableAmount": "0E-8", "frozenAmount": "0", "totalAmount": "0"},
    ]}),
    "POST /order": ubitex({"orderId": "123", "clientOrderId": "ours1"}),
    "GET /order": ubitex(UBITEX_ORDER),
    "GET /order/123": ubitex(UBITEX_ORDER),
    "DELETE /order/123": ubitex({"orderId": "123", "clientOrderId": None}),
    "GET /open-order": ubitex([UBITEX_ORDER | {"state": "NEW"}]),
    "DELETE /open-order": ubitex(None),
    "GET /batch-order": ubitex([UBITEX_ORDER]),
    "DELETE /batch-order": ubitex(None),
    "/history-order": ubitex_page(UBITEX_ORDER),
    "/trade": ubitex_page(UBITEX_FILL),
    "/deposit/address": ubitex({"address": TRON, "memo": ""}),
    "/deposit/history": ubitex({"hasPrev": None, "hasNext": None, "items": None}),
    "/withdraw": ubitex(None),
    "/withdraw/history": ubitex_page(UBITEX_MOVEMENT),
    "/balance/transfer": ubitex(4455),
}

UBIEX_TICKER = {
    "high": 62, "moneyVol": 420, "rate": 1.69, "low": 58, "price": 60, "ask": 60.1, "bid": 59.9, "coinVol": 7,
}
UBIEX_ORDER = {
    "number": "0.500000", "price": "61000.00", "avgPrice": "61000.00", "id": 123, "time": MS, "type": 0, "status": 4,
    "completeNumber": "0.200000", "completeMoney": "12200.000000", "entrustType": 0, "fee": "12.200000",
}
UBIEX_ADDRESS = {"chainName": "usdt-trc20", "chain": "trx", "address": TRON, "memo": "", "coin": "usdt"}
UBIEX_MOVEMENT = {
    "chainName": "EOS", "amount": 40.5, "chain": "eos", "address": "teamwallet12_desk_7", "creatTime": MS, "fee": 0.1,
    "manageTime": MS, "status": 4, "coin": "usdt", "innerTransfer": 0,
}
UBIEX_FUNDS = {
    "usdt": {"freeze": "2", "available": "1234567890.123456789"}, "eth": {"freeze": "0", "available": "0.00"},
}
UBIEX = {
    "/getServerTime": ubiex({"serverTime": MS}),
    "/getMarketConfig": {"btc_usdt": {"minAmount": 0.001, "pricePoint": 2, "coinPoint": 6, "maker": 0.001}},
    "/getKLine": {"datas": [[MS // 1000, 2, 4, 1, 3, 5, 12]], "since": MS // 1000},
    "/getTicker": UBIEX_TICKER,
    "/getTickers": {"btc_usdt": UBIEX_TICKER},
    "/getDepth": {"last": 100, **DEPTH},
    "/getTrades": [[MS, 60, 0.5, "ask", 9]],
    "/getBalance": ubiex(UBIEX_FUNDS),
    "/getFunds": ubiex(UBIEX_FUNDS),
    "/transfer": {"code": 200, "info": "done"},
    "/order": ubiex({"id": 123}),
    "/batchOrder": ubiex([{"amount": "0.00000001", "price": 58000.0, "id": 123, "type": 1}]),
    "/cancel": {"code": 200, "info": "done"},
    "/batchCancel": ubiex([{"msg": "done", "code": 120, "id": 123}]),
    "/getOrder": ubiex(UBIEX_ORDER),
    "/getOpenOrders": ubiex([UBIEX_ORDER]),
    "/getBatchOrders": ubiex([UBIEX_ORDER]),
    "/getPayInAddress": ubiex({"record": [UBIEX_ADDRESS]}),
    "/getPayOutAddress": ubiex({"record": [UBIEX_ADDRESS]}),
    "/getPayInRecord": ubiex(
        {"total": 1, "pageIndex": 1, "record": [UBIEX_MOVEMENT | {"status": 5, "txHash": "ab12"}]}
    ),
    "/getPayOutRecord": ubiex({"record": [UBIEX_MOVEMENT]}),
    "/getWithdrawConfig": ubiex({"usdt": {"minAmount": 10, "maxAmount": 5000}}),
    "/withdraw": ubiex({"fees": 1.5, "amount": 40, "address": TRON, "id": 88, "subTime": MS}),
}

HIBT_SYMBOL = {
    "symbol": "BTC/USDT", "baseCoinScale": 4, "coinScale": 5, "priceScale": 2, "baseSymbol": "USDT",
    "coinSymbol": "BTC", "minTurnover": 5, "minVolume": 0.002, "maxVolume": 70, "enable": 1,
}
HIBT_ORDER = {  # A market buy.
    "orderId": "E123", "price": 0, "avgPrice": 62400, "amount": 500, "tradedAmount": 0.008, "turnover": 499.2,
    "symbol": "BTC/USDT", "baseSymbol": "USDT", "coinSymbol": "BTC", "direction": 0, "status": 1, "type": 0,
    "completedTime": MS, "canceledTime": None, "time": MS,
}
HIBT = {
    "/common/systemTime": hibt(MS),
    "/common/symbols": hibt([HIBT_SYMBOL]),
    "/market/ticker/price": hibt({"tickerPrice": 60}),
    "/market/kline": hibt([
        {"openPrice": "2", "highestPrice": "4", "lowestPrice": 1, "closePrice": 3, "volume": 5, "time": MS},
    ]),
    "/market/depth": hibt({"symbol": "BTC/USDT", "timestamp": str(MS), **DEPTH}),
    "/account/balance": hibt([
        {"coin": "USDT", "balance": "1234567890.123456789", "frozenBalance": 2, "isLock": "IS_FALSE"},
        {"coin": "ETH", "balance": 0, "frozenBalance": 0, "isLock": "IS_FALSE"},
    ]),
    "/account/bill": hibt([{
        "uid": "77", "firstLevelBillType": 2, "secondLevelBillType": 5, "tradeType": 1, "amount": -0.25,
        "coinUnit": "BTC", "createTime": MS,
    }]),
    "/trade/openOrder": hibt([HIBT_ORDER | {"type": 1, "price": 58000, "amount": 0.01, "status": 4}]),
    "/trade/history": hibt([HIBT_ORDER]),
    "/trade/order": hibt("E123"),
    "/trade/cancel": {"message": "success", "code": 0, "data": ""},
    "/account/rebateInfo": hibt([
        {"invitedUID": 78, "parentUID": "77", "coin": "ETH", "rebateAmount": 0.5, "rebateUsdtAmount": 9,
         "createTime": MS},
    ]),
    "/account/uInfo": hibt({"uid": "77", "email": "desk@example.com", "mobile": 5550100, "parentUid": 0}),
}

CHAINUP_TICKER = {"high": 62, "vol": 7, "last": 60, "low": 58, "buy": "59.9", "sell": "60.1", "rose": 0.0169}
CHAINUP_ORDER = {
    "side": "SELL", "total_price": "30500", "created_at": MS, "avg_price": "61000", "countCoin": "usdt", "type": 1,
    "volume": "0.5", "price": "61000", "deal_volume": "0.2", "id": 123, "remain_volume": "0.3", "baseCoin": "btc",
    "status": 4,
}
CHAINUP_DEAL = {"volume": "0.2", "feeCoin": "usdt", "price": "61000", "fee": "12.2", "deal_price": "12200", "id": 71}
CHAINUP_SPARSE_ORDER = {
    "id": 123, "side": "sell", "side_msg": "sell", "created_at": "11-14 22:13", "price": 61000, "volume": 0.5,
    "deal_volume": 0.2, "total_price": 30500, "fee": 12.2, "avg_price": 61000,
}
CHAINUP = {
    "/common/symbols": chainup([
        {"symbol": "btcusdt", "count_coin": "usdt", "amount_precision": 4, "base_coin": "btc", "price_precision": 2},
    ]),
    "/get_ticker": chainup(CHAINUP_TICKER | {"time": MS}),
    "/get_trades": chainup([{"amount": 0.5, "price": 60, "id": 9, "type": "sell"}]),
    "/get_records": chainup([[MS // 1000, 2, 4, 1, 3, 5]]),
    "/market_dept": chainup({"tick": DEPTH}),
    "/all_trade": chainup({"count": 1, "resultList": [CHAINUP_DEAL | {"side": "SELL", "ctime": MS}]}),
    "/user/account": chainup({"total_asset": 1, "coin_list": [
        {"coin": "usdt", "normal": "1234567890.123456789", "locked": 2}, {"coin": "eth", "normal": 0, "locked": "0"},
    ]}),
    "POST /create_order": chainup({"order_id": 123}),
    "POST /cancel_order": {"code": "0", "msg": None, "data": None},
}
UPEX = CHAINUP | {
    "/get_allticker": chainup({"date": MS, "ticker": [CHAINUP_TICKER | {"symbol": "btcusdt"}, {"symbol": "ethbtc"}]}),
    "/v2/new_order": chainup({"count": 1, "resultList": [CHAINUP_ORDER | {"status": 3}]}),
    "/v2/all_order": chainup({"count": 1, "orderList": [CHAINUP_ORDER]}),
    "/order_info": chainup({"order_info": CHAINUP_ORDER | {"tradeList": []}, "trade_list": [CHAINUP_DEAL]}),
    "POST /cancel_order_all": chainup(None),
}
UNIDAX = CHAINUP | {
    "/api/market": chainup({"btcusdt": 60, "ethbtc": 0}),
    "/api/new_order": chainup({"count": 0, "resultList": None}),
    "/api/all_order": chainup({"count": 1, "orderList": [CHAINUP_ORDER | {"tradeList": [CHAINUP_DEAL]}]}),
    "/order_info": chainup({"order_info": CHAINUP_SPARSE_ORDER, "trade_list": []}),
}
# fmt: on

SAMPLES = {"ubitex": UBITEX, "ubiex": UBIEX, "hibt": HIBT, "upex": UPEX, "unidax": UNIDAX}
