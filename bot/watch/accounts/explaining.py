"""Ends a sync: sets its records against the balances, and leaves what they do not explain to be valued."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from bot.desk.books.history import Kind
from bot.desk.funds.transfers import TransferPlan
from bot.desk.funds.withdrawals import WithdrawalPlan
from bot.desk.requests.states import State
from bot.desk.text.message import listed
from bot.watch.accounts.alarm.losses import OutsideChange
from bot.watch.accounts.findings import Findings, FundsRecord
from bot.watch.accounts.other_wallets import read_other_wallets
from bot.watch.accounts.own_requests import OwnRequests, Sent
from bot.watch.accounts.reconcile import Gap, Ledger
from bot.watch.accounts.sync_state import ALL, SyncState, TrackedRecord
from exchanges.base import Can, Exchange
from exchanges.errors import ExchangeError
from exchanges.model import SPOT, ZERO, Movement, MovementStatus

_REBATE_OVERLAP = timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Explaining:
    exchange: Exchange
    state: SyncState
    own: OwnRequests
    findings: Findings
    now: datetime  # By the exchange's clock.

    async def start_afresh(self) -> None:
        """Takes the balances as they are, for when there are no earlier ones to compare them with."""
        state = self.state
        for movement in self.findings.movements:
            has_left = movement.is_withdrawal and state.held(movement.record.coin) < movement.record.amount
            movement.tracked.is_in_balance = has_left or not movement.tracked.is_open
        state.ledger, state.wallets = Ledger(since=self.now), {}
        await read_other_wallets(self.exchange, state, are_gaps_settled=False)

    async def run(
        self, doubts: Mapping[str, Decimal], just_moved: Collection[str], *, is_incomplete: bool, is_sweep: bool
    ) -> dict[str, Gap]:
        """Returns the gaps that nothing is going to explain. `doubts` are the gaps before this sync."""
        ledger = self.state.ledger
        for movement in self.findings.movements:
            movement.enter_in(ledger, self.now)
        for sent in self.own.sent:
            self._enter_unlisted(sent)
            self._book_unlisted(sent)
        self.state.booked &= {sent.id for sent in self.own.sent}

        def is_due() -> bool:
            # Records that waited for the rate limit can be well ahead of the balances, so a gap must first stand still.
            moving = {*just_moved, *(coin for coin, gap in ledger.gaps.items() if gap.amount != doubts.get(coin))}
            return ledger.is_due(self.now, set(ledger.gaps) if is_incomplete else moving)

        was_due = is_due()
        if was_due or is_sweep:
            read_before = set(self.state.wallets)
            self.state.unknown_wallets = await read_other_wallets(self.exchange, self.state, are_gaps_settled=was_due)
            is_incomplete |= not read_before.isdisjoint(self.state.unknown_wallets)
        if was_due and any(gap.amount > 0 for gap in ledger.open_gaps.values()):
            await self._enter_rebates()
        ledger.drop_closed_gaps(self.now)
        gaps = ledger.write_off(self.now) if was_due and is_due() else {}
        for kind, amounts in (
            (Kind.REWARD, ledger.take_interest(self.now)),
            (Kind.UNEXPLAINED, {coin: gap.amount for coin, gap in gaps.items()}),
        ):
            self.findings.other_records += [
                FundsRecord.seen_in_balances(kind, coin, amount, self.now) for coin, amount in amounts.items()
            ]
        return gaps

    def describe(self, gaps: Mapping[str, Gap], *, has_pair: bool, misses_withdrawals: bool) -> OutsideChange:
        """`has_pair` is whether two of the coins are traded against each other."""
        exchange, state, has_failed = self.exchange, self.state, self.findings.failure is not None
        lists_funds, lists_fills = exchange.can(Can.FUNDING_RECORDS), exchange.can(Can.FILLS)
        sees_withdrawals = lists_funds and not misses_withdrawals
        may_be_deposit = has_failed or not lists_funds
        lost = {coin for coin, gap in gaps.items() if gap.amount < 0}
        caveats = {
            "These may be the funds that were on hold before.": lost and lost <= set(state.unexplained_holds or ()),
            "Teller cannot see this exchange's withdrawals.": not sees_withdrawals,
            f"A move to a wallet that Teller cannot read looks the same: {listed(state.unknown_wallets)}.": (
                state.unknown_wallets
            ),
        }
        return OutsideChange(
            amounts={coin: gap.amount for coin, gap in gaps.items()},
            since=min(state.explained_at or state.synced_at, self.now),
            until=self.now,
            balances={coin: state.total_in_all_wallets(coin) - gaps[coin].amount for coin in lost},
            excused={
                coin: gaps[coin].slack + self.own.most_withdrawn(coin, but_not=state.explained_by) for coin in lost
            },
            fee_room=state.ledger.take_fee_room(),
            # Even an exchange that lists every fill may convert coins without one.
            may_be_trade=has_failed or not (may_be_deposit and lists_fills and has_pair),
            may_be_deposit=may_be_deposit,
            may_be_round_trip=sees_withdrawals and not (lists_fills or exchange.can(Can.PAST_ORDERS)),
            caveats=[caveat for caveat, applies in caveats.items() if applies],
        )

    def _enter_unlisted(self, sent: Sent) -> None:
        """For what Teller sent that the exchange keeps no list of."""
        ledger, used, plan = self.state.ledger, self.state.explained_by, sent.plan
        counted = {SPOT, self.exchange.funds_wallet, *self.state.wallets}
        if isinstance(plan, TransferPlan) and {plan.source, plan.target} <= counted:
            return  # The two wallets' changes cancel out.
        change = plan.unlisted_change(self.exchange)
        if not change or sent.state == State.FAILED or sent.id in used:
            return
        if sent.state == State.DONE and self.own.time_of(sent) >= ledger.since:
            ledger.explain(*change)
            used.add(sent.id)
        elif ledger.explain_if_seen(*change, self.now):
            used.add(sent.id)

    def _book_unlisted(self, sent: Sent) -> None:
        if sent.state != State.DONE or sent.id in self.state.booked:
            return
        plan, done, time = sent.plan, MovementStatus.DONE, self.own.time_of(sent)
        if isinstance(plan, TransferPlan):
            movement = Movement(id=sent.id, coin=plan.coin, amount=plan.amount, status=done, time=time)
            record = FundsRecord(Kind.TRANSFER, movement, sent.id, plan.source, plan.target)
        elif isinstance(plan, WithdrawalPlan) and not self.exchange.can(Can.FUNDING_RECORDS):
            to = plan.to
            movement = Movement(
                id=next(iter(sent.exchange_ids), sent.id),
                coin=to.coin,
                amount=plan.amount,
                status=done,
                time=time,
                network=to.network,
                address=to.address,
                memo=to.memo,
                fee=plan.fee,
            )
            record = FundsRecord(Kind.WITHDRAWAL, movement, sent.id)
        else:
            return
        self.findings.other_records.append(record)
        self.state.booked.add(sent.id)

    async def _enter_rebates(self) -> None:
        with suppress(ExchangeError):  # Few exchanges list them, and one that is missed is only an unexplained gain.
            rebates, cursor = await self.exchange.rebates(), self.state.cursor(self.state.rebates, ALL)
            for rebate in rebates:
                id_ = f"{rebate.time.isoformat()} {rebate.invited_user} {rebate.coin} {rebate.amount}"
                is_new = rebate.time >= cursor.since and id_ not in cursor.records
                if is_new and self.state.ledger.explain_if_seen(rebate.coin, rebate.amount, ZERO, None):
                    cursor.records[id_] = TrackedRecord(time=rebate.time)
                    paid = Movement(
                        id=id_, coin=rebate.coin, amount=rebate.amount, status=MovementStatus.DONE, time=rebate.time
                    )
                    self.findings.other_records.append(FundsRecord(Kind.REWARD, paid))
            cursor.advance(self.now, _REBATE_OVERLAP)
