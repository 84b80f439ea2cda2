"""The saddlepoint approximation to a whole null without ties.

`ladder` computes the cumulant generating function K at a fixed ladder of tilts, `knots` puts each
rung into Barndorff-Nielsen's r* formula, and `null` joins the knots up to the end of the support.
`spearman` counts that end instead.
"""
