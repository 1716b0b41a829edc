\ Wind and hydro cost the same, so many plans are cheapest.
\ Coal is just full, so demand has no single price.
Minimize
 cost: 10 wind + 10 hydro + 30 coal + 50 gas
Subject To
 demand: wind + hydro + coal + gas = 100
 line: wind + hydro <= 60
Bounds
 wind <= 45
 hydro <= 40
 coal <= 40
End
