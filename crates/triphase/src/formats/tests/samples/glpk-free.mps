* Problem:    m
* Class:      MIP
* Rows:       5
* Columns:    7 (2 integer, 1 binary)
* Non-zeros:  15
* Format:     Free MPS
*
NAME m
ROWS
 N gain
 E band
 G low
 E mix
 L none
COLUMNS
 x['c_d'] gain 2 mix 1
 x[a-b] gain 3 band 1
 y gain -1 band 1
 y low 1
 z gain 1 low -1
 M0000001 'MARKER' 'INTORG'
 k gain 1 mix 1
 b gain 1 mix 2
 M0000002 'MARKER' 'INTEND'
 w gain 0.5 mix 1
RHS
 RHS1 band 1 low 0.5
 RHS1 mix 8 none 1
RANGES
 RNG1 band 5
BOUNDS
 UP BND1 x['c_d'] 4
 UP BND1 x[a-b] 4
 FR BND1 y
 LO BND1 z -3
 UP BND1 z -1
 UP BND1 k 7
 UP BND1 b 1
 MI BND1 w
 UP BND1 w 9
ENDATA
