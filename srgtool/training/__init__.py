"""What every learner shares: distinct cases, their weights, the clauses on offer, and limits.

The data passes through these stages: `rows.training_cases.TrainingCases` holds each case once,
`bits.case_bits.CaseBits` lays them out as bits, `clause_set.ClauseSet` adds the clauses that a rule
may use, and `problem.SearchProblem` adds what the user asks of a rule.
"""
