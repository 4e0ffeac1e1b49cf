"""Order entry: checks members' and the operator's commands, journals them, and sends the reports."""
