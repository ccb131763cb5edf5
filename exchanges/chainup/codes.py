"""What ChainUp's error codes mean."""

from exchanges.common import error_codes
from exchanges.common.error_codes import Meaning
from exchanges.errors import InvalidRequest, NotPermitted, Refused

_TAKEN = Meaning(InvalidRequest, "Another account has that phone number or email. Change it on the exchange's site.")

CODES = {
    "5": error_codes.ORDER_REJECTED,
    "6": error_codes.TOO_SMALL,
    "7": error_codes.TOO_LARGE,
    "8": Meaning(Refused, "The exchange did not cancel the order, which may be closed already. See /orders."),
    "9": error_codes.TRADING_BARRED,
    "13": error_codes.SERVER_FAULT,
    "19": error_codes.NO_FUNDS,
    "22": error_codes.NO_ORDER,
    "23": Meaning(InvalidRequest, "The exchange found no size in the order. Give one."),
    "24": Meaning(InvalidRequest, "The exchange found no price in the order. Give one."),
    "10034": error_codes.NO_FUNDS,
    "10062": error_codes.TOO_PRECISE,
    "10063": error_codes.TOO_SMALL,
    "10064": error_codes.TOO_SMALL,
    "10067": error_codes.PRICE_TOO_FAR,
    "10069": error_codes.TOO_FAST,
    "100001": error_codes.SERVER_FAULT,
    "100002": error_codes.BUSY,
    "100004": error_codes.MALFORMED,
    "100005": error_codes.BAD_SIGNATURE,
    "100007": error_codes.WRONG_IP,
    "100008": error_codes.STALE_TIME._replace(
        sentence=f"{error_codes.STALE_TIME.sentence} If it goes on, check the account's time-unit option."
    ),
    "110002": error_codes.NO_COIN,
    "110003": Meaning(NotPermitted, "The fund password is wrong. Check it on the exchange's site."),
    "110004": Meaning(NotPermitted, "The exchange has stopped this account's withdrawals. Ask its support."),
    "110005": error_codes.NO_FUNDS,
    "110020": error_codes.NO_ACCOUNT,
    "110023": _TAKEN,
    "110024": _TAKEN,
    "110025": Meaning(NotPermitted, "The exchange has locked this account. Ask its support."),
    "110032": error_codes.KEY_LACKS_RIGHT,
    "110033": Meaning(Refused, "The exchange says that the deposit failed. Ask its support."),
    "110034": Meaning(Refused, "The exchange says that the withdrawal failed. Ask its support."),
    "110041": error_codes.TOO_FAST,
}
