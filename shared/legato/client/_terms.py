"""The optional fields of each kind of order, as keyword arguments that a type checker can check."""

from typing import Literal, TypedDict

from legato import commands as cmd


class Terms(TypedDict, total=False):
    capacity: cmd.Capacity | None
    account: str | None
    position: cmd.Position | None


class OrderTerms(Terms, total=False):
    tif: Literal["day", "gtc", "ioc", "fok"]
    display: int | None
    no_route: bool
    manual: cmd.Destination
    self_trade: cmd.SelfTrade | None


class ComplexTerms(Terms, total=False):
    effect: cmd.Effect | None
    tif: Literal["day", "gtc", "ioc"]
    coa: bool | None
    manual: cmd.Destination
    self_trade: cmd.SelfTrade | None


class ResponseTerms(Terms, total=False):
    short: bool | Literal["exempt"]


class CrossTerms(Terms, total=False):
    if_contra_rejected: Literal["reject", "continue"]


class ContraTerms(ResponseTerms, total=False):
    auto_match: bool
