"""What UbitEx's error codes mean."""

from exchanges.common import error_codes
from exchanges.common.error_codes import Meaning, vague
from exchanges.errors import InvalidRequest, KeyRejected, NotPermitted, Refused

_ON_SITE = "on the exchange's site"
_SUPPORT = "Ask the exchange's support."

_BAD_HEADER = Meaning(
    InvalidRequest, "The exchange missed or misread a signing header. Check for a proxy that changes requests."
)
_WEAK_SECURITY = Meaning(
    NotPermitted, f"The account needs two of phone, email and authenticator first. Add them {_ON_SITE}."
)
_NO_DEPOSITS = Meaning(NotPermitted, "The exchange is not taking deposits of this coin on that network. Try another.")
_NO_ADDRESS_YET = Meaning(Refused, "The exchange has no deposit address ready yet. Try again in a few minutes.")
_BAD_ADDRESS = Meaning(InvalidRequest, "The exchange does not accept this address. Check it and its network.")
_ADDRESS_EXISTS = Meaning(InvalidRequest, "The exchange already has this address. Use the one that it has.")
_NO_WITHDRAWALS = Meaning(NotPermitted, "Withdrawals are closed on that network. Try later, or use another.")
_QUOTA = Meaning(NotPermitted, "That is over the exchange's daily withdrawal quota. Try less, or wait a day.")
_REPEATED = vague("The exchange has seen this transfer before, and may have made it then.")
_TRANSFER_BARRED = Meaning(NotPermitted, f"The exchange does not allow this transfer. Check the account {_ON_SITE}.")
_COIN_BARRED = Meaning(NotPermitted, "The exchange does not let this coin move between those wallets. Use another.")
_SAME_WALLET = Meaning(InvalidRequest, "A transfer needs two different wallets. See /wallets.")
_HOLD_FAULT = Meaning(Refused, f"The exchange could not release the funds that it has on hold. {_SUPPORT}")
_MARGIN = Meaning(NotPermitted, f"The margin wallet cannot make this transfer now. Check its loans {_ON_SITE}.")
_RISK_CONTROL = Meaning(NotPermitted, f"The exchange's risk control stopped this. {_SUPPORT}")

CODES = {
    "FAILURE": error_codes.UNEXPLAINED,
    **dict.fromkeys((f"AUTH_00{number}" for number in range(1, 8)), _BAD_HEADER),
    "AUTH_101": error_codes.BAD_KEY,
    "AUTH_102": Meaning(KeyRejected, f"The API key is not active. Activate it {_ON_SITE}."),
    "AUTH_103": error_codes.BAD_SIGNATURE,
    "AUTH_104": error_codes.WRONG_IP,
    "AUTH_105": error_codes.STALE_TIME,
    "AUTH_106": error_codes.KEY_LACKS_RIGHT,
    "SYMBOL_001": error_codes.NO_MARKET,
    "SYMBOL_002": error_codes.MARKET_CLOSED,
    "SYMBOL_003": error_codes.MARKET_CLOSED,
    "SYMBOL_004": Meaning(NotPermitted, "The exchange does not offer this pair in the account's country. Use another."),
    "SYMBOL_005": Meaning(NotPermitted, f"This pair cannot be traded through the API. Trade it {_ON_SITE}."),
    "ORDER_001": error_codes.ORDER_REJECTED,
    "ORDER_002": error_codes.NO_FUNDS,
    "ORDER_003": error_codes.MARKET_CLOSED,
    "ORDER_004": error_codes.TRADING_BARRED,
    "ORDER_005": error_codes.NO_ORDER,
    "ORDER_006": Meaning(NotPermitted, "The account has too many open orders. Cancel some first."),
    "ORDER_007": Meaning(NotPermitted, f"This subaccount may not trade. Its main account can allow it {_ON_SITE}."),
    "ORDER_008": error_codes.TOO_PRECISE,
    "ORDER_F0101": Meaning(InvalidRequest, "The price is under the lowest that this pair takes. Raise it."),
    "ORDER_F0102": Meaning(InvalidRequest, "The price is over the highest that this pair takes. Lower it."),
    "ORDER_F0103": error_codes.TOO_PRECISE,
    "ORDER_F0201": error_codes.TOO_SMALL,
    "ORDER_F0202": error_codes.TOO_LARGE,
    "ORDER_F0203": error_codes.TOO_PRECISE,
    "ORDER_F0301": error_codes.TOO_SMALL,
    "ORDER_F0401": Meaning(InvalidRequest, "The exchange limits orders on a pair that has just opened. Try later."),
    "ORDER_F0501": error_codes.PRICE_TOO_FAR,
    "ORDER_F0502": error_codes.PRICE_TOO_FAR,
    "ORDER_F0601": Meaning(InvalidRequest, "A market order would move the price too far. Try less, or give a price."),
    "COMMON_001": error_codes.NO_ACCOUNT,
    "COMMON_002": error_codes.BUSY,
    "COMMON_003": error_codes.SERVER_FAULT,
    "CURRENCY_001": error_codes.NO_COIN,
    "DEPOSIT_001": _NO_DEPOSITS,
    "DEPOSIT_002": _WEAK_SECURITY,
    "DEPOSIT_003": _BAD_ADDRESS,
    "DEPOSIT_004": _ADDRESS_EXISTS,
    "DEPOSIT_005": Meaning(Refused, f"The exchange has no wallet set up for this coin. {_SUPPORT}"),
    "DEPOSIT_006": _NO_ADDRESS_YET,
    "DEPOSIT_007": _NO_ADDRESS_YET,
    "DEPOSIT_008": _NO_DEPOSITS,
    "WITHDRAW_001": _NO_WITHDRAWALS,
    "WITHDRAW_002": _BAD_ADDRESS,
    "WITHDRAW_003": _WEAK_SECURITY,
    "WITHDRAW_004": Meaning(
        NotPermitted, f"The exchange sends only to addresses saved there. Add this one {_ON_SITE}."
    ),
    "WITHDRAW_005": _BAD_ADDRESS,
    "WITHDRAW_006": Meaning(InvalidRequest, "The exchange needs a memo for this coin. Save the address with its memo."),
    "WITHDRAW_008": _RISK_CONTROL,
    "WITHDRAW_009": Meaning(NotPermitted, "Some of these funds must wait a day before they leave. Try less, or wait."),
    "WITHDRAW_010": Meaning(InvalidRequest, "The amount has too many decimal places. Use a rounder number."),
    "WITHDRAW_011": error_codes.NO_FUNDS,
    "WITHDRAW_012": _QUOTA,
    "WITHDRAW_013": Meaning(
        NotPermitted, f"That is over the daily withdrawal quota. Wait a day, or verify the account further {_ON_SITE}."
    ),
    "WITHDRAW_014": Meaning(InvalidRequest, "This address cannot take an internal transfer. Send over the network."),
    "WITHDRAW_015": Meaning(InvalidRequest, "The amount would not cover the fee. Withdraw more."),
    "WITHDRAW_016": _ADDRESS_EXISTS,
    "WITHDRAW_017": Meaning(Refused, "The withdrawal is too far along to be cancelled. See /withdrawals."),
    "WITHDRAW_018": Meaning(InvalidRequest, "The memo must be a number. Save the address again with the right one."),
    "WITHDRAW_019": Meaning(InvalidRequest, "The exchange rejects this memo. Save the address with the right one."),
    "WITHDRAW_020": _QUOTA,
    "WITHDRAW_021": _QUOTA._replace(quotes=True),
    "WITHDRAW_022": Meaning(InvalidRequest, "The amount is under the exchange's minimum. Withdraw more.", quotes=True),
    "WITHDRAW_023": Meaning(InvalidRequest, "The amount is over the exchange's maximum. Withdraw less.", quotes=True),
    "WITHDRAW_024": _NO_WITHDRAWALS,
    "WITHDRAW_025": Meaning(NotPermitted, f"The account needs a FIO address first. Make one {_ON_SITE}."),
    "FUND_001": _REPEATED,
    "FUND_002": error_codes.NO_FUNDS,
    "FUND_003": _TRANSFER_BARRED,
    "FUND_004": _HOLD_FAULT,
    "FUND_005": _TRANSFER_BARRED,
    "FUND_014": _SAME_WALLET,
    "FUND_015": _SAME_WALLET,
    "FUND_016": Meaning(InvalidRequest, f"A margin transfer needs a pair. Make it {_ON_SITE}."),
    "FUND_017": error_codes.MALFORMED,
    "FUND_018": _HOLD_FAULT,
    "FUND_019": _HOLD_FAULT,
    "FUND_020": _HOLD_FAULT,
    "FUND_021": _TRANSFER_BARRED,
    "FUND_022": Meaning(InvalidRequest, "The amount has too many digits. Use a rounder number."),
    "TRANSFER_001": _REPEATED,
    "TRANSFER_002": error_codes.NO_FUNDS,
    "TRANSFER_003": Meaning(NotPermitted, f"The account has not opened that wallet. Open it {_ON_SITE}."),
    "TRANSFER_004": _COIN_BARRED,
    "TRANSFER_005": _COIN_BARRED,
    "TRANSFER_006": _TRANSFER_BARRED,
    "TRANSFER_007": vague("The transfer timed out inside the exchange."),
    "TRANSFER_008": _MARGIN,
    "TRANSFER_009": _MARGIN,
    "TRANSFER_010": _MARGIN,
    "TRANSFER_011": _MARGIN,
    "TRANSFER_012": _COIN_BARRED,
    **dict.fromkeys((f"GATEWAY_000{number}" for number in range(1, 5)), _RISK_CONTROL),
}
