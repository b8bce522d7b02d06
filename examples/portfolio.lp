\ The least risky mix of at most two of three assets. The optimum is 1.2, at a = 0.6 and b = 0.4.
Minimize
 risk: [ 4 a^2 + 6 b^2 + 8 c^2 + 2 a * c ] / 2
Subject To
 budget: a + b + c = 1
 hold_a: a - use_a <= 0
 hold_b: b - use_b <= 0
 hold_c: c - use_c <= 0
 at_most_two: use_a + use_b + use_c <= 2
Bounds
 c <= 0.8
Binaries
 use_a use_b use_c
End
