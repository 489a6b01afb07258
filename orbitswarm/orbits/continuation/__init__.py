"""Follow an orbit while one parameter moves, and locate the bifurcations on the way.

The unknowns are the p points of the cycle and the parameter, in one vector called a state. The equations
x[i+1] = F(x[i]) leave a curve of states, which pseudo-arclength continuation follows (Keller, 1977).
"""
