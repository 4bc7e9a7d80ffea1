extends: case1.yaml
title: "Case 3.1: mostly offices"
members:
  Pro1: {floor_area_m2: {residential: 50000}}
  Pro2: {floor_area_m2: {office: 100000}}
