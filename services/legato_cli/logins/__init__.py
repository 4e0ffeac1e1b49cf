"""Who may connect to NATS, and what each may publish and read. docs/logins.md is the manual."""

from legato_cli.logins.serving import check_listening, for_one_run, tls_block

__all__ = ["check_listening", "for_one_run", "tls_block"]
