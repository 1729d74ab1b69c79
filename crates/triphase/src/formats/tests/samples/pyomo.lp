\* Source Pyomo model name=unknown *\

max 
gain:
+2.5 ONE_VAR_CONSTANT
+3 x(a_b)
+2 x(c_d)
-1 y
+1 z
+1 k
+1 b
+0.5 w

s.t.

r_l_band_:
+1 x(a_b)
+1 y
>= 1

r_u_band_:
+1 x(a_b)
+1 y
<= 6

c_l_low_:
+1 y
-1 z
>= 0.5

c_e_mix_:
+1 x(c_d)
+1 k
+2 b
+1 w
= 8

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(a_b) <= 4
   0 <= x(c_d) <= 4
   -inf <= y <= +inf
   -3 <= z <= -1
   0 <= k <= 7
   0 <= b <= 1
   -inf <= w <= 9
general
  k
binary
  b
end
