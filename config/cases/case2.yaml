extends: case1.yaml
title: "Case 2: no sharing"
sharing: {carriers: []}
