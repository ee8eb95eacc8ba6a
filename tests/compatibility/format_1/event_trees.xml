<?xml version="1.0"?>
<!-- The data are illustrative. -->
<opsa-mef>
  <define-initiating-event name="leak" event-tree="response">
    <parameter name="f"/>
  </define-initiating-event>
  <define-parameter name="f" unit="years-1">
    <float value="0.01"/>
  </define-parameter>
  <define-event-tree name="response">
    <define-functional-event name="detection"/>
    <define-functional-event name="isolation"/>
    <define-sequence name="ok"/>
    <define-sequence name="bad"/>
    <define-sequence name="unseen">
      <rule name="flooding"/>
      <event-tree name="fire"/>
    </define-sequence>
    <define-branch name="isolate">
      <set-basic-event name="valve">
        <float value="0.03"/>
      </set-basic-event>
      <fork functional-event="isolation">
        <path state="success">
          <collect-formula>
            <not>
              <gate name="stuck"/>
            </not>
          </collect-formula>
          <sequence name="ok"/>
        </path>
        <path state="failure">
          <collect-formula>
            <gate name="stuck"/>
          </collect-formula>
          <sequence name="bad"/>
        </path>
      </fork>
    </define-branch>
    <initial-state>
      <fork functional-event="detection">
        <path state="success">
          <collect-formula>
            <not>
              <gate name="blind"/>
            </not>
          </collect-formula>
          <branch name="isolate"/>
        </path>
        <path state="failure">
          <collect-formula>
            <gate name="blind"/>
          </collect-formula>
          <sequence name="unseen"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-event-tree name="fire">
    <define-functional-event name="ignition"/>
    <define-functional-event name="deluge"/>
    <define-sequence name="disperses"/>
    <define-sequence name="quenched"/>
    <define-sequence name="burns"/>
    <initial-state>
      <fork functional-event="ignition">
        <path state="success">
          <collect-expression>
            <float value="0.7"/>
          </collect-expression>
          <sequence name="disperses"/>
        </path>
        <path state="failure">
          <collect-expression>
            <float value="0.3"/>
          </collect-expression>
          <set-gate name="stuck">
            <or>
              <basic-event name="valve"/>
              <basic-event name="power"/>
            </or>
          </set-gate>
          <fork functional-event="deluge">
            <path state="success">
              <collect-formula>
                <not>
                  <gate name="stuck"/>
                </not>
              </collect-formula>
              <sequence name="quenched"/>
            </path>
            <path state="failure">
              <collect-formula>
                <gate name="stuck"/>
              </collect-formula>
              <sequence name="burns"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-rule name="flooding">
    <if>
      <test-functional-event name="detection" state="failure"/>
      <block>
        <set-house-event name="flooded">
          <constant value="true"/>
        </set-house-event>
        <set-parameter name="p">
          <float value="0.2"/>
        </set-parameter>
      </block>
    </if>
  </define-rule>
  <define-consequence name="open">
    <initiating-event name="leak"/>
    <sequence name="bad"/>
  </define-consequence>
  <define-consequence name="burning">
    <initiating-event name="leak"/>
    <sequence name="burns"/>
  </define-consequence>
  <define-consequence-group name="harm">
    <consequence name="open"/>
    <consequence name="burning"/>
  </define-consequence-group>
  <define-fault-tree name="systems">
    <define-gate name="blind">
      <or>
        <basic-event name="detector"/>
        <basic-event name="power"/>
        <house-event name="flooded"/>
      </or>
    </define-gate>
    <define-gate name="stuck">
      <or>
        <basic-event name="valve"/>
        <basic-event name="power"/>
        <house-event name="flooded"/>
      </or>
    </define-gate>
    <define-basic-event name="detector">
      <float value="0.05"/>
    </define-basic-event>
    <define-basic-event name="valve">
      <parameter name="p"/>
    </define-basic-event>
    <define-basic-event name="power">
      <float value="0.01"/>
    </define-basic-event>
    <define-house-event name="flooded">
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="p">
      <float value="0.02"/>
    </define-parameter>
  </define-fault-tree>
</opsa-mef>
