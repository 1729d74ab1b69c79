*SENSE:Maximize
NAME          m
ROWS
 N  OBJ
 L  _C1
 G  low
 E  mix
 L  none
COLUMNS
    MARK      'MARKER'                 'INTORG'
    b         mix        2.000000000000e+00
    b         OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    k         mix        1.000000000000e+00
    k         OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    w         mix        1.000000000000e+00
    w         OBJ        5.000000000000e-01
    x_a_b_    _C1        1.000000000000e+00
    x_a_b_    OBJ        3.000000000000e+00
    y         _C1        1.000000000000e+00
    y         low        1.000000000000e+00
    y         OBJ       -1.000000000000e+00
    z         low       -1.000000000000e+00
    z         OBJ        1.000000000000e+00
RHS
    RHS       _C1        6.000000000000e+00
    RHS       low        5.000000000000e-01
    RHS       mix        8.000000000000e+00
    RHS       none       1.000000000000e+00
BOUNDS
 BV BND       b       
 UP BND       k          7.000000000000e+00
 MI BND       w       
 UP BND       w          9.000000000000e+00
 UP BND       x_a_b_     4.000000000000e+00
 FR BND       y       
 LO BND       z         -3.000000000000e+00
 UP BND       z         -1.000000000000e+00
ENDATA
