extends: case3.2.yaml
title: "Case 3.2: electricity only"
sharing: {carriers: [electricity]}
