"""What Hibt's error codes mean."""

from exchanges.common import codes
from exchanges.common.codes import Meaning
from exchanges.errors import InvalidRequest

CODES = {
    "1001": codes.TOO_FAST,
    "1101": codes.BAD_SIGNATURE,
    "1102": codes.BAD_SIGNATURE,
    "1103": codes.WRONG_IP,
    "2001": codes.MALFORMED,
    "2002": Meaning(InvalidRequest, "The exchange does not accept that span of time. Ask for a shorter one."),
    "2003": codes.MALFORMED,
    "2004": codes.STALE_TIME,
    "2101": codes.NO_ACCOUNT,
    "2102": codes.BAD_KEY,
    "2103": codes.NO_MARKET,
    "2201": codes.KEY_DISABLED,
    "2202": codes.WRONG_IP,
    "2203": codes.KEY_DISABLED,
    "2204": codes.KEY_LACKS_RIGHT,
    "9999": codes.UNEXPLAINED,
}
