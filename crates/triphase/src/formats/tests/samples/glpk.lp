\* Problem: m *\

Maximize
 gain: + 2 x('c_d') + 3 x(a~b) - y + z + k + b + 0.5 w

Subject To
 band: + x(a~b) + y - ~r_2 = 1
 low: + y - z >= 0.5
 mix: + x('c_d') + k + 2 b + w = 8
 none: 0 x('c_d') <= 1

Bounds
 0 <= ~r_2 <= 5
 0 <= x('c_d') <= 4
 0 <= x(a~b) <= 4
 y free
 -3 <= z <= -1
 0 <= k <= 7
 0 <= b <= 1
 -Inf <= w <= 9

Generals
 k
 b

End
