"""The laws of each family of rules, which `abm check` tests."""

from institutions.laws import aid, college, loans, statutes, taxes

FAMILIES = (*aid.FAMILIES, *loans.FAMILIES, *taxes.FAMILIES, *college.FAMILIES, *statutes.FAMILIES)
