extends: case1.yaml
title: "Case 3.2: mostly commercial"
members:
  Pro1: {floor_area_m2: {residential: 50000}}
  Pro3: {floor_area_m2: {commercial: 100000}}
