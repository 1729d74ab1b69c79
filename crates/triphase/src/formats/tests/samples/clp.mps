NAME          m       
ROWS
 N  OBJROW
 L  band
 G  low
 E  mix
 L  none
COLUMNS
    x['c_d']  OBJROW    2.             mix       1.          
    x[a-b]    OBJROW    3.             band      1.          
    y         OBJROW     -1.           band      1.          
    y         low       1.          
    z         OBJROW    1.             low        -1.        
    k         OBJROW    1.             mix       1.          
    b         OBJROW    1.             mix       2.          
    w         OBJROW    0.5            mix       1.          
RHS
    RHS       band      6.             low       0.5         
    RHS       mix       8.             none      1.          
RANGES
    RANGE     band      5.          
BOUNDS
 UP BOUND     x['c_d']  4.          
 UP BOUND     x[a-b]    4.          
 FR BOUND     y                1e+30
 LO BOUND     z          -3.        
 UP BOUND     z          -1.        
 UI BOUND     k         7.          
 BV BOUND     b         1.          
 MI BOUND     w               -1e+30
 UP BOUND     w         9.          
ENDATA
