"""The web console: a page, and for each open tab a client of the public protocol. docs/console.md is its manual.

    shell.py      the service: its environment, and listening
    site.py       the page's files, and who may fetch them or open a socket
    tab.py        one browser tab's socket: its requests, and what is pushed to it
    seat.py       that tab's logins on the bus
    watching.py   market data, reports and queues, at the pace that the tab can take
    page/         the page: ES modules that the browser loads as they are

What passes over the socket is private to the console, and changes with the page.
"""
