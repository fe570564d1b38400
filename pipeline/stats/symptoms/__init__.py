"""Symptoms in the words of reports: `phrases` match the named ones, `rising` finds those that rise."""
