* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  gain
 G  r_l_band_
 L  r_u_band_
 G  c_l_low_
 E  c_e_mix_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(a_b) gain 3
     x(a_b) r_l_band_ 1
     x(a_b) r_u_band_ 1
     x(c_d) gain 2
     x(c_d) c_e_mix_ 1
     y gain -1
     y r_l_band_ 1
     y r_u_band_ 1
     y c_l_low_ 1
     z gain 1
     z c_l_low_ -1
     k gain 1
     k c_e_mix_ 1
     b gain 1
     b c_e_mix_ 2
     w gain 0.5
     w c_e_mix_ 1
     ONE_VAR_CONSTANT gain 2.5
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS r_l_band_ 1
     RHS r_u_band_ 6
     RHS c_l_low_ 0.5
     RHS c_e_mix_ 8
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x(a_b) 0
 UP BOUND x(a_b) 4
 LO BOUND x(c_d) 0
 UP BOUND x(c_d) 4
 FR BOUND y
 LO BOUND z -3
 UP BOUND z -1
 LI BOUND k 0
 UI BOUND k 7
 BV BOUND b
 MI BOUND w
 UP BOUND w 9
ENDATA
