// An AVL tree of levels by key. Each function returns the root of the subtree that it was given.

export interface TreeNode<Node> {
  readonly key: number;
  left: Node | null;
  right: Node | null;
  height: number;
}

export function insert<Node extends TreeNode<Node>>(root: Node | null, node: Node): Node {
  if (root === null) return node;
  if (node.key < root.key) root.left = insert(root.left, node);
  else root.right = insert(root.right, node);
  return rebalance(root);
}

export function remove<Node extends TreeNode<Node>>(root: Node | null, key: number): Node | null {
  if (root === null) return null;
  if (key < root.key) root.left = remove(root.left, key);
  else if (key > root.key) root.right = remove(root.right, key);
  else if (root.left === null || root.right === null) return root.left ?? root.right;
  else {
    let heir = root.right;
    while (heir.left !== null) heir = heir.left;
    heir.right = remove(root.right, heir.key);
    heir.left = root.left;
    return rebalance(heir);
  }
  return rebalance(root);
}

/** The node with the largest key below the given one. */
export function below<Node extends TreeNode<Node>>(root: Node | null, key: number): Node | null {
  let found = null;
  for (let node = root; node !== null; node = node.key < key ? node.right : node.left) {
    if (node.key < key) found = node;
  }
  return found;
}

/** The node with the smallest key above the given one. */
export function above<Node extends TreeNode<Node>>(root: Node | null, key: number): Node | null {
  let found = null;
  for (let node = root; node !== null; node = node.key > key ? node.left : node.right) {
    if (node.key > key) found = node;
  }
  return found;
}

function heightOf(node: TreeNode<unknown> | null): number {
  return node === null ? 0 : node.height;
}

function measured<Node extends TreeNode<Node>>(node: Node): Node {
  node.height = Math.max(heightOf(node.left), heightOf(node.right)) + 1;
  return node;
}

function rebalance<Node extends TreeNode<Node>>(node: Node): Node {
  const { left, right } = node;
  const lean = heightOf(left) - heightOf(right);
  if (lean > 1 && left !== null) {
    const inner = left.right;
    return rotateRight(node, inner !== null && inner.height > heightOf(left.left) ? rotateLeft(left, inner) : left);
  }
  if (lean < -1 && right !== null) {
    const inner = right.left;
    return rotateLeft(node, inner !== null && inner.height > heightOf(right.right) ? rotateRight(right, inner) : right);
  }
  return measured(node);
}

function rotateRight<Node extends TreeNode<Node>>(node: Node, left: Node): Node {
  node.left = left.right;
  left.right = measured(node);
  return measured(left);
}

function rotateLeft<Node extends TreeNode<Node>>(node: Node, right: Node): Node {
  node.right = right.left;
  right.left = measured(node);
  return measured(right);
}
