"""What to tick when making an API key, as each major exchange's site names it."""

from exchanges import ccxt
from exchanges.registry import Listing

# For everything but withdrawals, and then for those.
PERMISSIONS = {
    "binance": ("Enable Reading, Enable Spot & Margin Trading, Permits Universal Transfer", "Enable Withdrawals"),
    "okx": ("Read, Trade", "Withdraw"),
    "bybit": ("Read-Write, with Spot: Trade and Wallet: Account Transfer", "Wallet: Withdrawal"),
    "coinbase": ("View, Trade", "Transfer"),
    "kraken": (
        "Query Funds, Deposit Funds, Query Open Orders & Trades, Query Closed Orders & Trades, "
        "Create & Modify Orders, Cancel/Close Orders, Query Ledger Entries, Access WebSocket API",
        "Withdraw Funds",
    ),
    "kucoin": ("General, Spot Trading, Flexible Transfers", "Withdrawal"),
    "bitget": ("Read-write, with Spot: Trade and Wallet: Transfer", "Wallet: Withdraw"),
    "gate": ("Spot Trade (read and write), and the others as read only", "Withdraw (read and write)"),
    "htx": ("Read, Trade", "Withdraw"),
    "mexc": ("View Account Details, View Order Details, Trade, View Deposit/Withdrawal Details", "Withdraw"),
}
_ANYWHERE = ("reading and spot trading", "withdrawals")


def permissions_to_tick(exchange: Listing) -> str:
    usual, withdrawing = PERMISSIONS.get(exchange.name.removeprefix(ccxt.PREFIX), _ANYWHERE)
    return (
        f"Make an API key on {exchange.title}'s site, and bind it to this machine's IP address.\n"
        f"  Tick: {usual}.\n"
        f"  Leave off until you have tried Teller with a small balance: {withdrawing}."
    )
