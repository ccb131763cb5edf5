"""What Hibt's error codes mean."""

from exchanges.common import error_codes
from exchanges.common.error_codes import Meaning
from exchanges.errors import InvalidRequest

CODES = {
    "1001": error_codes.TOO_FAST,
    "1101": error_codes.BAD_SIGNATURE,
    "1102": error_codes.BAD_SIGNATURE,
    "1103": error_codes.WRONG_IP,
    "2001": error_codes.MALFORMED,
    "2002": Meaning(InvalidRequest, "The exchange does not accept that span of time. Ask for a shorter one."),
    "2003": error_codes.MALFORMED,
    "2004": error_codes.STALE_TIME,
    "2101": error_codes.NO_ACCOUNT,
    "2102": error_codes.BAD_KEY,
    "2103": error_codes.NO_MARKET,
    "2201": error_codes.KEY_DISABLED,
    "2202": error_codes.WRONG_IP,
    "2203": error_codes.KEY_DISABLED,
    "2204": error_codes.KEY_LACKS_RIGHT,
    "9999": error_codes.UNEXPLAINED,
}
