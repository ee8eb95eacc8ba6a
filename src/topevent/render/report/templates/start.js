findBoxes();
const treeData = JSON.parse(byId("tree-data").textContent);
const whatIf = treeData.whatIf && new WhatIf(treeData.whatIf);
const treeView = new TreeView();
treeView.load(treeData.details);
whatIf?.listeners.push(() => treeView.showChange());
