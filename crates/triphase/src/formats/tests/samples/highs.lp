\ File written by HiGHS .lp file handler
max
 obj: +3 x -1 y +1 z +1 k +1 b +0.5 w  +2.5
st
 bandlo: +1 x +1 y >= +1
 bandup: +1 x +1 y <= +6
 low: +1 y -1 z >= +0.5
 mix: +1 k +2 b +1 w = +8
 none: <= +1
bounds
 x <= 4
 y free
 -3 <= z <= -1
 k <= 7
 b <= 1
 -inf <= w <= 9
 unused = 2
bin
 b
gen
 k
semi
end
