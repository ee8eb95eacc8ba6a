"use strict";
// Users' text enters the page as text nodes only, never as markup.

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const byId = (id) => document.getElementById(id);

// Every appearance of each gate and event in the drawings, but for those that a what-if must leave as they are.
const boxesOf = new Map();

function findBoxes() {
  boxesOf.clear();
  for (const box of document.querySelectorAll(".te-node:not(.still *)")) {
    if (!boxesOf.has(box.dataset.name)) boxesOf.set(box.dataset.name, []);
    boxesOf.get(box.dataset.name).push(box);
  }
}
