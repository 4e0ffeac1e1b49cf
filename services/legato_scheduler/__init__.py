"""The scheduler: turns a due re-COA, auction or ticket timer into a journal record."""
