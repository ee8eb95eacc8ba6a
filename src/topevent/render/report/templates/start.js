findBoxes();
// A report of event trees has no one tree to explore.
const treeData = JSON.parse(byId("tree-data")?.textContent ?? "null");
const whatIf = treeData?.whatIf && new WhatIf(treeData.whatIf);
const treeView = treeData && new TreeView();
treeView?.load(treeData.details);
whatIf?.listeners.push(() => treeView.showChange());
