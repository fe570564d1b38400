"""A briefing in; out come its findings as items, each with what is proposed and who has it."""
