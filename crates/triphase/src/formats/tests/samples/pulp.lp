\* m *\
Maximize
OBJ: b + k + 0.5 w + 3 x_a_b_ - y + z
Subject To
_C1: x_a_b_ + y <= 6
low: y - z >= 0.5
mix: 2 b + k + w = 8
_dummy: __dummy = 0
none: __dummy <= 1
Bounds
 0 <= k <= 7
 -inf <= w <= 9
 x_a_b_ <= 4
 y free
 -3 <= z <= -1
Generals
k
Binaries
b
End
