"""What ChainUp's error codes mean."""

from exchanges.common import codes
from exchanges.common.codes import Meaning
from exchanges.errors import InvalidRequest, NotPermitted, Refused

_TAKEN = Meaning(InvalidRequest, "Another account has that phone number or email. Change it on the exchange's site.")

CODES = {
    "5": codes.ORDER_REJECTED,
    "6": codes.TOO_SMALL,
    "7": codes.TOO_LARGE,
    "8": Meaning(Refused, "The exchange did not cancel the order, which may be closed already. See /orders."),
    "9": codes.TRADING_BARRED,
    "13": codes.SERVER_FAULT,
    "19": codes.NO_FUNDS,
    "22": codes.NO_ORDER,
    "23": Meaning(InvalidRequest, "The exchange found no size in the order. Give one."),
    "24": Meaning(InvalidRequest, "The exchange found no price in the order. Give one."),
    "10034": codes.NO_FUNDS,
    "10062": codes.TOO_PRECISE,
    "10063": codes.TOO_SMALL,
    "10064": codes.TOO_SMALL,
    "10067": codes.PRICE_TOO_FAR,
    "10069": codes.TOO_FAST,
    "100001": codes.SERVER_FAULT,
    "100002": codes.BUSY,
    "100004": codes.MALFORMED,
    "100005": codes.BAD_SIGNATURE,
    "100007": codes.WRONG_IP,
    "100008": codes.STALE_TIME._replace(
        sentence=f"{codes.STALE_TIME.sentence} If it goes on, check the account's time-unit option."
    ),
    "110002": codes.NO_COIN,
    "110003": Meaning(NotPermitted, "The fund password is wrong. Check it on the exchange's site."),
    "110004": Meaning(NotPermitted, "The exchange has stopped this account's withdrawals. Ask its support."),
    "110005": codes.NO_FUNDS,
    "110020": codes.NO_ACCOUNT,
    "110023": _TAKEN,
    "110024": _TAKEN,
    "110025": Meaning(NotPermitted, "The exchange has locked this account. Ask its support."),
    "110032": codes.KEY_LACKS_RIGHT,
    "110033": Meaning(Refused, "The exchange says that the deposit failed. Ask its support."),
    "110034": Meaning(Refused, "The exchange says that the withdrawal failed. Ask its support."),
    "110041": codes.TOO_FAST,
}
