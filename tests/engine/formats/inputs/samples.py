"""The network that the tests read lists, places and costs for."""

from tests.engine.formats.networks.samples import read

TABLES = """bus,name,kv,load_mw,substation
1,Alder,230,0,West
2,Birch,230,60,Mid
3,Cedar,230,50,East
4,Damson,230,40,South
5,Birch,115,5,Mid
6,Elm,20,0,Mid
7,Star,1,0,Mid

from_bus,to_bus,circuit,x,kind,length_km
1,2,2,0.05,line,25
2,1,1,0.05,line,25
2,3,1,0.05,line,22
3,4,1,0.05,line,33
4,1,1,0.05,line,21
2,7,T1,0.05,transformer,
5,7,T1,0.05,transformer,
6,7,T1,0.05,transformer,

bus,unit,capacity_mw
1,G2,100
1,1,200
"""
GRID = read(TABLES)
