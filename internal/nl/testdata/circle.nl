g3 1 1 0	# Maximise x + y in the disc x² + y² ≤ 2. Then minimise (z − 3)² with 0 ≤ z + x ≤ 3.
 3 2 2 1 0	# variables, constraints, objectives, ranges, equations
 1 1
 0 0
 2 3 0
 0 0 0 1
 0 0 0 0 0
 4 3
 0 0
 0 1 0 0 1	# defined variables
V3 0 0	# x²
o77
v0
C0
o54
3
v3
o5
v1
s2
l0
C1
n0.0
V4 1 4	# z − 3
2 1.0
n-3.0
O0 1
n10.0
O1 0
o2
v4
v4
d1
0 0.5
x2
0 0.5
2 0.25
r
1 2.0
0 0.0 3.0
b
3
2 -5.0
3
k2
2
3
J0 2
0 0.0
1 0.0
J1 2
0 1.0
2 1.0
G0 2
0 1.0
1 1.0
G1 1
2 0.0
