NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  band    
 G  low     
 E  mix     
 L  none    
 N  loose   
COLUMNS
    x         Obj       3
    x         band      1
    x         loose     1
    y         Obj       -1
    y         band      1
    y         low       1
    z         Obj       1
    z         low       -1
    MARK0000  'MARKER'                 'INTORG'
    k         Obj       1
    k         mix       1
    b         Obj       1
    b         mix       2
    MARK0001  'MARKER'                 'INTEND'
    w         Obj       0.5
    w         mix       1
    unused    Obj       0
RHS
    RHS_V     Obj       -2.5
    RHS_V     band      6
    RHS_V     low       0.5
    RHS_V     mix       8
    RHS_V     none      1
RANGES
    RANGE     band      5
BOUNDS
 UP BOUND     x         4
 FR BOUND     y       
 LO BOUND     z         -3
 UP BOUND     z         -1
 UI BOUND     k         7
 BV BOUND     b       
 MI BOUND     w       
 UP BOUND     w         9
 FX BOUND     unused    2
ENDATA
